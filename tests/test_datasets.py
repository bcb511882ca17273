"""Downloads, against a server on loopback."""

import hashlib
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pooch
import pytest

from spectralcp import datasets


@pytest.fixture
def server(tmp_path, monkeypatch):
    (public := tmp_path / "ombao").mkdir()
    hashes = {}
    for name in datasets._EEG.hashes:
        (public / name).write_bytes(content := f"{name[2:4]}\n-1\n".encode())
        hashes[name] = hashlib.sha256(content).hexdigest()
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=public))
    threading.Thread(target=server.serve_forever, args=(0.01,)).start()
    monkeypatch.setattr(datasets, "_EEG", datasets._Remote("ombao", f"http://127.0.0.1:{server.server_port}/", hashes))
    monkeypatch.setattr(pooch, "os_cache", lambda name: tmp_path / "cache")
    monkeypatch.delenv("SPECTRALCP_DATA", raising=False)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    yield server
    stop(server)


def stop(server):
    server.shutdown()
    server.server_close()


def test_download_then_cache(server):
    eeg = datasets.seizure_eeg()
    assert eeg.shape == (2, 18) and eeg[["P3", "T3", "T5", "Pz"]].iloc[0].tolist() == [7, 15, 17, 21]
    stop(server)
    assert datasets.seizure_eeg().equals(eeg)


def test_a_wrong_checksum_is_refused(server, tmp_path):
    (tmp_path / "ombao" / "ch03.inp").write_text("0\n0\n")
    with pytest.raises(OSError, match=r"ch03.*SHA-256"):
        datasets.seizure_eeg()


def test_unreachable_says_where_to_put_the_files(server, tmp_path):
    stop(server)
    with pytest.raises(OSError, match="SPECTRALCP_DATA") as error:
        datasets.seizure_eeg()
    assert str(tmp_path / "cache" / "ombao") in str(error.value)


def test_a_local_folder_replaces_the_download(server, tmp_path, monkeypatch):
    stop(server)
    monkeypatch.setenv("SPECTRALCP_DATA", str(tmp_path))
    assert datasets.seizure_eeg().T3.iloc[0] == 15
    with pytest.raises(FileNotFoundError, match="video"):
        datasets.surveillance_video()
