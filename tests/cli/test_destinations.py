"""No output destroys data: descriptors, inputs, permissions, links, signals and full disks."""

import errno
import os
import resource
import shlex
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from inputs import COMMAND, QUERY, TARGETS

import knotalign
from knotalign.cli import output, program
from knotalign.profile.trained import default_scoring
from knotalign.support import output as destinations
from knotalign.support.errors import InputError
from knotalign.support.output import open_output, open_together

KNOT = ">k\nGCAGC\n([.)]\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("k.dbn").write_text(KNOT)


def shell(line):
    script = f'knotalign() {{ {shlex.join(COMMAND)} "$@"; }}; {line}'
    return subprocess.run(["bash", "-c", script], capture_output=True, text=True, check=False)


def put(path, text="new\n"):
    with open_output(path) as out:
        out.write(text)


def files():
    return {path.name: path.read_text() for path in Path().iterdir()}


@pytest.mark.parametrize(
    "tail",
    [
        "/dev/stdout >> log",
        "/proc/self/fd/1 >> log",
        "/dev/fd/3 3>> log",
        "link >> log",
        ">(cat >> log); wait $!",
    ],
)
def test_a_descriptor_is_written_in_place(tail):
    Path("log").write_text("before\n")
    Path("link").symlink_to("/dev/stdout")
    assert shell(f"knotalign convert k.dbn --format vienna -o {tail}").returncode == 0
    assert Path("log").read_text() == "before\n" + KNOT


def test_the_descriptor_of_another_process_is_appended_to():
    assert shell("exec 3>log; echo a >&3; knotalign convert k.dbn -o /proc/$$/fd/3; :").stderr == ""
    assert Path("log").read_text().startswith("a\n# STOCKHOLM")


def test_python_writes_to_descriptors_and_pipes():
    (record,) = knotalign.read("k.dbn")
    with Path("k.dbn").open("a") as log:
        knotalign.write(record, f"/dev/fd/{log.fileno()}", format="vienna")
    assert Path("k.dbn").read_text() == KNOT * 2
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        knotalign.write(record, "pipe", format="vienna")
        assert pipe.read() == KNOT
    with Path("k.dbn").open() as read, pytest.raises(InputError, match="only for reading"):
        put(f"/dev/fd/{read.fileno()}")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("convert - -o k.dbn < k.dbn", "it is an input"),
        ("convert /dev/stdin -o k.dbn < k.dbn", "it is an input"),
        ("convert k.dbn >> k.dbn", "it is an input"),
        ("convert k.dbn -o /dev/fd/3 3>> k.dbn", "it is an input"),
        ("build k.dbn -o model >> k.dbn", "it is an input"),
        ("align k.dbn k.dbn --posteriors log >> log", "the same file"),
        (
            "convert k.dbn -o log 2>> log; s=$?; tail -1 log >&2; sed -i 2d log; exit $s",
            "error goes",
        ),
    ],
)
def test_redirections_are_known(line, cause):
    Path("log").write_text("before\n")
    done = shell(f"knotalign {line}")
    assert done.returncode == 2
    assert cause in done.stderr
    assert files() == {"k.dbn": KNOT, "log": "before\n"}


@pytest.mark.parametrize(
    "line",
    [
        "align k.dbn k.dbn --scoring my.json -o my.json",
        "align k.dbn k.dbn --matrix x -o x",
        "align k.dbn x --posteriors x",
        "fold k.dbn --parameters x -o soft",
        "build k.dbn --clanin x -o hard",
        "search k.dbn x --tblout x",
        "search k.dbn x -A hard",
        "search k.dbn out.journal -o out",
    ],
)
def test_no_input_is_overwritten(run, line):
    Path("x").write_text(KNOT)
    Path("soft").symlink_to("x")
    Path("hard").hardlink_to("x")
    Path("out.journal").write_text(KNOT)
    knotalign.write_scoring(default_scoring(), "my.json")
    before = files()
    outcome = run(*line.split())
    assert outcome.status == 2
    assert "it is an input" in outcome.err
    assert files() == before


@pytest.mark.parametrize("tail", ["-o x -A hard", "-o new --tblout ./new", "-o a -o a.journal"])
def test_no_two_outputs_are_one_file(run, tail):
    Path("x").write_text("old")
    Path("hard").hardlink_to("x")
    outcome = run("search", "k.dbn", "k.dbn", *tail.split())
    assert outcome.status == 2
    assert "the same file" in outcome.err


def test_a_new_flag_is_protected_unasked():
    parser = program.build_parser().parse_args(["convert", "x"]).parser
    parser.add_argument("--new", type=len)
    options = parser.parse_args(["x", "--new", "k.dbn"])
    with output.guarded(options), pytest.raises(InputError, match="it is an input"):
        put("k.dbn")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (
            "build bad -o missing/x.kam",
            "missing/x.kam: cannot write it: there is no such directory",
        ),
        ("fold bad --posteriors missing/x", "no such directory"),
        ("convert bad -o missing/", "a directory's name"),
        ("convert bad -o loop", "symbolic links"),
        ("convert bad -o locked", "locked: cannot write it: it is read-only"),
        ("search bad k.dbn empty.fa", "empty.fa: the file holds no sequences"),
    ],
)
def test_paths_are_checked_before_anything_is_read(run, line, cause):
    Path("bad").write_text("\0")
    Path("empty.fa").touch()
    Path("loop").symlink_to("loop")
    Path("locked").touch(0o444)
    outcome = run(*line.split())
    assert outcome.status == 2
    assert cause in outcome.err


def test_a_read_only_folder_is_named():
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "out")
        path.write_text("old")
        path.chmod(0o666)
        Path(name).chmod(0o555)
        script = (
            "import os, sys; from knotalign.support.output import check_writable\n"
            "try: os.getuid() or os.setuid(65534)\n"
            "except OSError: sys.exit(77)\n"
            "try: check_writable(sys.argv[1])\n"
            "except ValueError as error: print(error)"
        )
        command = [COMMAND[0], "-c", script, path]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode == 77:
        pytest.skip("there is no unprivileged user to become")
    assert f"its directory, {name}, is read-only" in done.stdout


def test_mode_and_links_are_kept():
    Path("x").write_text("old")
    Path("x").chmod(0o640)
    Path("soft").symlink_to("x")
    put("soft")
    assert Path("soft").is_symlink()
    assert (Path("x").read_text(), Path("x").stat().st_mode & 0o777) == ("new\n", 0o640)
    Path("hard").hardlink_to("x")
    for text in ("much longer\n", "s\n"):
        put("x", text)
        assert files() == {"k.dbn": KNOT, "x": text, "soft": text, "hard": text}


def test_a_full_disk_leaves_a_linked_file_as_it_was(monkeypatch):
    def half(source, out):
        out.write(source.read(1))
        raise OSError(errno.ENOSPC, "full")

    Path("hard").hardlink_to("k.dbn")
    monkeypatch.setattr(destinations.shutil, "copyfileobj", half)
    with pytest.raises(OSError, match="full"):
        put("hard", "x" * 100)
    assert files() == {"k.dbn": KNOT, "hard": KNOT}


@pytest.mark.parametrize("paths", [("/dev/full", "x"), ("x", "/dev/full")])
def test_if_one_output_fails_at_its_close_none_appears(paths):
    with pytest.raises(OSError, match="No space"), open_together(paths) as opened:
        [out.write("text") for out in opened]
    assert files() == {"k.dbn": KNOT}


def test_a_full_disk_is_one_line_and_leaves_the_old_file():
    done = shell("knotalign convert k.dbn -o x -o - > /dev/full")
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    done = subprocess.run(
        [*COMMAND, "convert", TARGETS, "-o", "k.dbn"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50, 50)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
        check=False,
    )
    assert done.returncode == 1
    assert files() == {"k.dbn": KNOT}


def test_a_closed_pipe_leaves_no_draft():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as pipe:
        command = [*COMMAND, "convert", QUERY, "-o", "-", "-o", "x"]
        assert subprocess.call(command, stdout=pipe) == 141
    assert files() == {"k.dbn": KNOT}


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 143), (signal.SIGHUP, 129)])
def test_a_signal_cleans_up(number, status):
    with subprocess.Popen(
        [*COMMAND, "fold", "-", "-o", "k.dbn"],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while len(files()) < 2 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(timeout=60) == status
        assert process.stderr.read() == b""
    assert files() == {"k.dbn": KNOT}
