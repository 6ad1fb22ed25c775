"""Input that is no log, or past a stated limit, is refused with its cause."""
import bz2
import gzip
import lzma
import subprocess

import pytest

LOG = b"JobID|JobName|Submit|Elapsed|NCPUS\n1|a|1710504000|00:01:00|1\n"
MEBIBYTE = 1 << 20


@pytest.mark.parametrize("content, cause", [
    (b"", "the log is empty"),
    (b"\n \n", "sacct --allusers"),
    (LOG.splitlines()[0], "no job to replay in 0 rows"),
    (b"Dear all,\nthe cluster is down.\n", "standard input:1: 'Dear all,' is neither"),
    (bytes(range(256)), "is neither a known header"),
    (b'{"jobs": [\n{"job_id": 1,\n', "standard input:3: not valid JSON"),
    (gzip.compress(LOG, mtime=0)[:-12], "the gzip data is cut short"),
    (gzip.compress(LOG, mtime=0)[:-8] + bytes(8), "the gzip data is damaged"),
    (b"\x28\xb5\x2f\xfd" + b"\xff" * 20, "the zstd data is damaged"),
    (lzma.compress(LOG, preset=0), "xzcat"),
    (bz2.compress(LOG), "bzcat"),
    (b"PK\x03\x04" + bytes(30), "save the sheet as CSV")], ids=lambda value: str(value)[:24])
def test_what_is_no_log(refusal, content, cause):
    assert cause in refusal(content)


def test_a_missing_file_or_a_folder(refusal, tmp_path):
    assert "absent: cannot open: No such file" in refusal(tmp_path / "absent")
    assert "Is a directory" in refusal(tmp_path)


def test_line_length(replay, refusal):
    def with_name(length):
        return LOG + b"2|" + b"x" * length + b"|1710504000|00:01:00|1\n"

    assert len(replay(with_name(15 * MEBIBYTE)).jobs) == 2
    assert "standard input:3: the line is longer than the limit of 16 MiB" in refusal(
        with_name(16 * MEBIBYTE))


def test_json_nesting_and_value_length(refusal):
    assert "nested deeper than the limit of 64" in refusal(b'{"jobs":' + b"[" * 1000000)
    assert "longer than the limit of 16 MiB" in refusal(b'{"jobs":"' + b"x" * (17 * MEBIBYTE))


@pytest.mark.parametrize("compressor", ["gzip", "zstd"])
def test_decompressed_size(refusal, compressor):
    piece = subprocess.run([compressor, "-c"], input=b";" + b" " * MEBIBYTE + b"\n",
                           capture_output=True, check=True).stdout
    assert "decompresses to more than the limit of 64 MiB" in refusal(piece * 2000)


@pytest.mark.parametrize("top", [b"", LOG, b"JobId=1\n", b"1 0 0 9 1 -1 -1 1 60 -1 1 1\n"])
@pytest.mark.parametrize("line", [b"\n", b" \r\n", b"x\n"])
def test_the_limit_is_met_before_the_lines_are_parsed(refusal, top, line):
    # Parsed first, the broken row or the lines that are no header would be what is refused.
    broken = b"Elapsed;NCPUS;Submit\n1.234;1;1\n"
    piece = gzip.compress(line * (MEBIBYTE // len(line)))
    message = refusal(gzip.compress(top + b"\n" * (MEBIBYTE // 4) + broken) + piece * 70)
    assert "decompresses to more than the limit" in message


def test_blank_lines_keep_their_numbers(replay):
    read = replay(b"\n \r\n" * 40000 + LOG + b"\t\n" * 70000 + b"cut\n")
    assert read.json["first_skipped"] == {"malformed_row": "standard input:150003: cut"}


def test_an_endless_file(shunt):
    assert "longer than the limit" in shunt("replay", "/dev/zero", status=1).stderr
    assert "larger than" in shunt("replay", "-", "--config", "/dev/zero", input="", status=1).stderr


def test_yaml_aliases_and_nesting(replay, refusal):
    shared = "partitions: [&first {name: a, cpus: 4}, {<<: *first, name: b}]"
    assert len(replay(LOG, cluster=shared).result["partitions"]) == 2
    doubling = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n"
                                            for n in range(12))
    assert "larger than 64 MiB once its aliases are expanded" in refusal(LOG, cluster=doubling)
    assert "nested deeper than 32" in refusal(LOG, cluster="partitions: " + "[" * 100000)
