"""Messages name flags in the command, and arguments in Python."""

import pickle

import pytest

import netclust_dist as nc
from netclust_dist.errors import as_written, for_python, log


@pytest.mark.parametrize(
    ("written", "python"),
    [
        ("--chains must be at least 1.", "`chains` must be at least 1."),
        ("Give --weights log, or --threshold 0.5.", 'Give `weights="log"`, or `threshold=0.5`.'),
        ("--weights needs weights.", "`weights` needs weights."),
        ("Add --degree-corrected and fit again.", "Add `degree_corrected=True` and fit again."),
        ("Give --edge-prior 1 2.5 (--no-report).", "Give `edge_prior=(1, 2.5)` (`report=False`)."),
        ("Give --window 1h or --communities K.", 'Give `window="1h"` or `communities=K`.'),
        ("Leave --start out.", "Leave `start` out."),
        ("Add --clusters --overwrite.", "Add `clusters` `overwrite=True`."),
        ("Run longer (resume --draws).", "Run longer (`nc.resume` with `draws`)."),
        ("Run `netclust resume my run`.", "Run `nc.resume('my run')`."),
        ('The node "a --b" in --c.csv and x--y.', 'The node "a --b" in --c.csv and x--y.'),
        ("Use `netclust submit --address URL`.", "Use `netclust submit --address URL`."),
    ],
)
def test_flags_become_arguments_and_all_else_stays(written, python):
    nc.NSBM()  # Its options are known from then on.
    assert for_python(written) == python


def test_error_keeps_its_flags_for_the_command_also_from_a_worker():
    with pytest.raises(nc.InputError, match="`clusters` must be at least 1") as caught:
        nc.NSBM(clusters=0)
    assert as_written(pickle.loads(pickle.dumps(caught.value))).startswith("--clusters must")


def test_warning_names_the_argument(caplog):
    log.warning("100% of them need --overwrite.")
    assert caplog.messages == ["100% of them need `overwrite=True`."]
