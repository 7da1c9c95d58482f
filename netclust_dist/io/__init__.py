"""From files and objects to `Networks`: finding them, telling their format, and the rules."""
