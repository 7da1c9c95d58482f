"""A Ray node without the processes that one machine does not need. They take half of its start.

Ray has no options for this, so it uses private parts. Where those have moved, it does nothing.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

# A raylet waits for its agents unless it is told their ports, by flags that change between
# releases. So they are left out only where that was tested.
WITHOUT_AGENTS = ("2.61.",)
NEEDING_AGENTS = {"RAY_JOB_CONFIG_JSON_ENV_VAR", "RAY_RUNTIME_ENV_HOOK"}  # to build environments
# In place of each agent stands a process that does nothing, and ends when the raylet does. Ray's
# own minimal install gives the port −1 for a service that it lacks.
NO_AGENTS = [
    "--dashboard_agent_command=sh -c cat",
    "--runtime_env_agent_command=sh -c cat",
    "--metrics-agent-port=-1",
    "--metrics_export_port=-1",
    "--runtime_env_agent_port=-1",
    "--dashboard_agent_listen_port=-1",
]


@contextmanager
def lean_node() -> Iterator[None]:
    """No autoscaler, dashboard or log monitor, and no graceful end of the rest."""
    try:
        from ray._private.node import Node
    except ImportError:
        yield
        return

    class LeanNode(Node):
        def start_monitor(self, *_: Any, **__: Any) -> None:
            pass

        start_api_server = start_log_monitor = start_monitor

        def kill_all_processes(self, *_: Any, **__: Any) -> None:
            try:
                super().kill_all_processes(check_alive=False, allow_graceful=False)
            except TypeError:
                super().kill_all_processes()

    with patch("ray._private.node.Node", LeanNode):
        yield


@contextmanager
def workers_with(variables: dict[str, str], preloaded: list[str]) -> Iterator[dict[str, Any]]:
    """Gives the arguments of `ray.init` by which its workers get these environment variables.

    Where it can, it hands them to the raylet. That needs no agents, and lets the workers start, and
    import the `preloaded` modules, before they are asked for.
    """
    import ray

    if not ray.__version__.startswith(WITHOUT_AGENTS) or NEEDING_AGENTS & os.environ.keys():
        # Workers that start early would lack that environment, and go unused.
        late = {"enable_worker_prestart": False}
        yield {"runtime_env": {"env_vars": variables}, "_system_config": late}
        return
    from ray._private.services import start_ray_process

    replaced = tuple(word.partition("=")[0] + "=" for word in NO_AGENTS)
    # Ray gives a worker the driver's path only with its first task, which is after those imports.
    path = {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}

    def start(command: list[str], kind: str, *rest: Any, **options: Any) -> Any:
        if kind == "raylet":
            command = [word for word in command if not word.startswith(replaced)] + NO_AGENTS
            options["env_updates"] = (options.get("env_updates") or {}) | variables | path
        return start_ray_process(command, kind, *rest, **options)

    with patch("ray._private.services.start_ray_process", start):
        yield {
            "_system_config": {
                "preload_python_modules": preloaded,
                "enable_metrics_collection": False,
            }
        }
