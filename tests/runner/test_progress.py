"""The lines of progress in a log."""

from runner.progress import following_study


def test_time_left_of_a_resumed_study_goes_by_the_fits_since(monkeypatch, capsys):
    now = [0.0]
    monkeypatch.setattr("runner.progress.time.monotonic", lambda: now[0])
    with following_study("study") as observe:
        for now[0], done in ((0, 4), (20, 6), (21, 7), (60, 10)):
            observe(done, 10)
    assert capsys.readouterr().err.splitlines() == [
        " 33%  6 of 10 fits, about 0:00:40 left",
        "100%  10 of 10 fits",
    ]
