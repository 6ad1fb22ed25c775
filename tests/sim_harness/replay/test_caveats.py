"""A setting that can do nothing in a replay is named, and so is a stray date."""
import pytest

HEADING = "JobID|User|Partition|Submit|Start|End|Timelimit|NCPUS|SubmitLine\n"
TWO = "partitions: [{name: a, cpus: 8, default: true, overflow: [b]}, {name: b, cpus: %d}]\n"


@pytest.fixture
def replay(shunt, write_config):
    """Jobs are (user, submit, start, run), with all the CPUs of partition a."""

    def run(jobs, settings, *options, line="sbatch -p a x"):
        log = HEADING + "".join(
            f"{number}|{user}|a|{1700000000 + submit}|{1700000000 + start}|"
            f"{1700000000 + start + length}|{length // 60}|8|{line}\n"
            for number, (user, submit, start, length) in enumerate(jobs, 1))
        return shunt.json("replay", "-", "--config", write_config(settings), *options, input=log)

    return run


def notes_with(word, answer):
    return [note for note in answer["notes"] if word in note]


@pytest.mark.parametrize("settings, scheduler, cause", [
    ("", "easy", "weights are not known"), ("", "slurm", "weights are not known"),
    ("priority: {age: 1}", "easy", "only under --scheduler slurm"),
    ("priority: {fairshare: 1}", "slurm", "age has no weight")])
def test_a_nudge_that_does_nothing_says_why(replay, settings, scheduler, cause):
    answer = replay([("ann", 0, 0, 600)], TWO % 8 + "nudge: true\n" + settings, "--scheduler",
                    scheduler)
    [note] = notes_with("nudge", answer)
    assert cause in note


def test_the_nudge_goes_by_weights_that_the_replay_assumed(replay):
    # In the log each job passes the older ones, which are shorter.
    jobs = [("u0", 0, 0, 600)] + [(f"u{n}", n, (9 - n) * 6000, n * 600) for n in range(1, 9)]
    jobs += [("long", 10**6, 10**6, 600), ("x", 10**6 + 1, 10**6 + 600, 600_000),
             ("y", 10**6 + 2, 10**6 + 600_600, 60)]
    one = "partitions: [{name: a, cpus: 8}]\n"
    plain, nudged = (replay(jobs, one + nudge, "--scheduler", "slurm")
                     for nudge in ("", "nudge: true"))
    assert notes_with("10000 for fair share", {"notes": nudged["inferences"]})
    assert not notes_with("nudge", nudged)
    assert nudged["results"][0]["mean_wait"] < plain["results"][0]["mean_wait"] / 2


def test_an_overflow_that_no_job_can_take_says_why(replay):
    jobs = [("ann", 0, 0, 600)]
    assert not notes_with("overflow", replay(jobs, TWO % 8))
    [note] = notes_with("overflow", replay(jobs, TWO % 4))
    assert "from 'a' to 'b'" in note and "for example job 1: " in note
    [note] = notes_with("overflow", replay(jobs, TWO % 8, line="sbatch x"))
    assert "no job in the log asked only for 'a'" in note


def test_a_date_far_from_the_rest_is_named(replay):
    far = 50 * 31_556_952
    answer = replay([("ann", 0, 0, 600), ("ann", far, far, 600)], TWO % 8)
    [note] = notes_with("years pass", answer)
    assert note.startswith("50 years pass between the submissions of jobs 1 and 2")
    assert not notes_with("years", replay([("ann", 0, 0, 600), ("ann", 900, 900, 600)], TWO % 8))
