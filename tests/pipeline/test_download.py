"""The real download code, against a server on the loopback address."""

import hashlib
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fishcount.errors import FishcountError
from fishcount.pipeline.download import download
from support import fit_times, read_rows, run_snakemake, small_study, small_survey, write_config

CONTENT = b"year,count\n" + b"2020,1\n" * 5000
SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    requests = Counter()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests[self.path] += 1
            drops = self.path == "/dropped" or (self.path, requests[self.path]) == ("/flaky", 1)
            if (self.path, requests[self.path]) == ("/busy", 1):
                self.send_response(429)
                self.send_header("Retry-After", "7")
                return self.end_headers()
            self.send_response(404 if self.path == "/absent" else 200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            body = CONTENT.replace(b"1", b"2") if self.path == "/altered" else CONTENT
            self.wfile.write(body[:100] if drops else body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        running.requests = requests
        yield running
        running.shutdown()


def entry(server, name, path):
    url = f"http://127.0.0.1:{server.server_port}/{name}"
    return {"url": url, "sha256": SHA256, "path": str(path)}


@pytest.mark.slow
def test_only_the_download_rule_fetches_and_only_once(server, tmp_path):
    write_config(tmp_path, {"river": small_study(download=[entry(server, "good", "data/a.csv")])})
    run_snakemake(tmp_path)
    assert not server.requests
    run_snakemake(tmp_path, "download")
    assert (tmp_path / "data/a.csv").read_bytes() == CONTENT
    assert (tmp_path / "data/a.csv").stat().st_mode == (tmp_path / "config.yaml").stat().st_mode
    assert "already here" in run_snakemake(tmp_path, "download")
    assert server.requests == {"/good": 1}


@pytest.mark.slow
def test_reproduce_fetches_what_is_missing_and_runs_it_in_one_command(tmp_path):
    mirror, folder = tmp_path / "mirror", tmp_path / "study"
    mirror.mkdir()
    small_survey((2020, 2021)).to_csv(mirror / "survey.csv", index=False)
    sha256 = hashlib.sha256((mirror / "survey.csv").read_bytes()).hexdigest()
    wanted = {"url": "http://127.0.0.1:9/", "sha256": sha256, "path": "field/survey.csv"}
    study = small_study(download=[wanted], models={"flat": {}}, published="theirs.csv")
    write_config(folder, {"river": study}, mirror=str(mirror))
    (folder / "theirs.csv").write_text("year,group,quantity,value\n2021,total,abundance,1e6\n")

    assert "skipped" in run_snakemake(folder, "reproduce", "--dry-run")
    assert "skipped" in run_snakemake(folder, "reports/river.html", succeeds=False)
    assert not (folder / "field").exists()

    assert "skipped" not in run_snakemake(folder, "reproduce")
    (row,) = read_rows(folder / "results/river/published.csv")
    assert row["verdict"] == "differs"
    assert "We agree with 0 of 1" in (folder / "reports/index.html").read_text(encoding="utf-8")

    fits = fit_times(folder, "river")
    (folder / "theirs.csv").write_text(
        f"year,group,quantity,value\n2021,total,abundance,{row['ours']}"
    )
    run_snakemake(folder, "reproduce")
    assert read_rows(folder / "results/river/published.csv")[0]["verdict"] == "agrees"
    assert fit_times(folder, "river") == fits


def test_a_busy_server_is_given_the_time_that_it_asks_for(server, tmp_path, monkeypatch):
    waits = []
    monkeypatch.setattr("fishcount.pipeline.download.time.sleep", waits.append)
    list(download([entry(server, "busy", tmp_path / "a.csv")]))
    assert waits == [7]
    assert (tmp_path / "a.csv").read_bytes() == CONTENT


def test_a_connection_dropped_once_is_tried_again(server, tmp_path):
    list(download([entry(server, "flaky", tmp_path / "a.csv")]))
    assert (tmp_path / "a.csv").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("name", "message"), [("altered", "checksum"), ("dropped", "3 tries"), ("absent", "404")]
)
def test_a_failed_download_leaves_no_file_and_stops_no_other(server, tmp_path, name, message):
    files = [entry(server, name, tmp_path / "a.csv"), entry(server, "good", tmp_path / "b.csv")]
    with pytest.raises(FishcountError, match=message):
        list(download(files))
    assert [file.name for file in tmp_path.iterdir()] == ["b.csv"]


def test_a_file_that_the_user_changed_is_not_overwritten(server, tmp_path):
    (tmp_path / "a.csv").write_text("mine")
    with pytest.raises(FishcountError, match="differs from the published file"):
        list(download([entry(server, "good", tmp_path / "a.csv")]))
    assert (tmp_path / "a.csv").read_text() == "mine"


def test_a_mirror_is_searched_by_name_and_checked(server, tmp_path):
    (tmp_path / "mirror/deep").mkdir(parents=True)
    files, mirror = [entry(server, "good", tmp_path / "a.csv")], str(tmp_path / "mirror")
    with pytest.raises(FishcountError, match=r"no file called a\.csv"):
        list(download(files, mirror))
    (tmp_path / "mirror/a.csv").write_text("another file of that name")
    with pytest.raises(FishcountError, match="checksum"):
        list(download(files, mirror))
    (tmp_path / "mirror/deep/a.csv").write_bytes(CONTENT)
    list(download(files, mirror))
    assert (tmp_path / "a.csv").read_bytes() == CONTENT
    assert not server.requests
