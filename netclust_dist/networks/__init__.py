"""Collections of networks, and reading them from users' files and objects."""
