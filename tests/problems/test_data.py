"""The data cache, with a small wheel of our own in the place of the real one."""

import hashlib
import os
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest

from delab.problems import data


@pytest.fixture
def wheel(monkeypatch, tmp_path):
    """The pinned wheel. The cache is empty, and pip has no index."""
    file = tmp_path / "opfunu-1.0.4-py3-none-any.whl"
    with zipfile.ZipFile(file, "w") as files:
        files.writestr("opfunu/cec_based/data_2014/M_1_D10.txt", "1 2\n3 4\n")
        files.writestr("opfunu/cec_based/data_2014/M_1_D20.txt", "not needed")
        files.writestr("opfunu/cec_based/data_2022/M_1_D20.txt", "5\n")
        info = "opfunu-1.0.4.dist-info"
        files.writestr(f"{info}/METADATA", "Metadata-Version: 2.1\nName: opfunu\nVersion: 1.0.4\n")
        files.writestr(f"{info}/WHEEL", "Wheel-Version: 1.0\nTag: py3-none-any\n")
    monkeypatch.setattr(data, "_SHA256", hashlib.sha256(file.read_bytes()).hexdigest())
    monkeypatch.setenv("DELAB_CEC_DIR", str(tmp_path / "cec"))
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.delenv("PIP_FIND_LINKS", raising=False)
    monkeypatch.delenv("DELAB_CEC_WHEEL", raising=False)
    return file


def is_loaded():
    return data.load(2014, "M_1_D10").tolist() == [[1, 2], [3, 4]]


def test_pip_fetches_the_wheel_on_first_use_only(wheel, monkeypatch):
    monkeypatch.setenv("PIP_FIND_LINKS", str(wheel.parent))
    assert is_loaded()
    wheel.unlink()
    assert is_loaded()


def test_offline_the_error_names_a_way_that_works(wheel, monkeypatch):
    with pytest.raises(OSError, match=r"(?s)pip download.*opfunu==1.0.4.*DELAB_CEC_WHEEL"):
        data.fetch()
    monkeypatch.setenv("DELAB_CEC_WHEEL", str(wheel))
    assert is_loaded()


def test_another_wheel_is_refused(wheel):
    wheel.write_bytes(wheel.read_bytes() + b"\0")
    with pytest.raises(ValueError, match="its SHA-256 is"):
        data.fetch(wheel)
    assert not list(wheel.parent.rglob("*.npz"))


def test_a_missing_wheel_is_named(wheel):
    with pytest.raises(ValueError, match=r"absent\.whl is not a file"):
        data.fetch(wheel.with_name("absent.whl"))


def test_an_interrupted_fetch_leaves_no_cache_and_can_be_repeated(wheel, monkeypatch):
    def interrupted(file, **tables):
        file.write(b"half an archive")
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(np, "savez_compressed", interrupted)
        data.fetch(wheel)
    assert not list(wheel.parent.rglob("*.npz"))
    data.fetch(wheel)
    assert is_loaded()
    assert not list(wheel.parent.rglob("*.partial"))


def test_a_truncated_cache_is_rebuilt(wheel):
    archive = data.fetch(wheel)
    whole = archive.read_bytes()
    archive.write_bytes(whole[:100])
    assert data.fetch(wheel).read_bytes() == whole


def test_a_cache_from_before_cec2022_serves_offline_and_updates_itself(wheel, monkeypatch):
    archive = data.fetch(wheel)
    np.savez(archive, **{"2014/M_1_D10": data.load(2014, "M_1_D10")})
    assert is_loaded()
    monkeypatch.setenv("DELAB_CEC_WHEEL", str(wheel))
    assert data.load(2022, "M_1_D20") == 5 and is_loaded()


def test_a_damaged_cache_is_reported(wheel):
    archive = data.fetch(wheel)
    content = bytearray(archive.read_bytes())
    content[90] ^= 0xFF
    archive.write_bytes(content)
    with pytest.raises(OSError, match="delete it"):
        is_loaded()


def test_concurrent_workers_download_once(wheel, monkeypatch):
    downloads = []
    download = data._download
    monkeypatch.setenv("PIP_FIND_LINKS", str(wheel.parent))
    monkeypatch.setattr(data, "_download", lambda: downloads.append(1) or download())
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda _: is_loaded(), range(4)))
    assert downloads == [1]


def test_an_index_that_wants_a_login_is_an_error_and_no_hidden_prompt(wheel, monkeypatch):
    class Index(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_error(401)

    with HTTPServer(("127.0.0.1", 0), Index) as index:
        threading.Thread(target=index.serve_forever, daemon=True).start()
        for name in ("PIP_NO_INDEX", "PIP_NO_INPUT", "PIP_EXTRA_INDEX_URL"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("PIP_INDEX_URL", f"http://127.0.0.1:{index.server_port}/simple")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        with pytest.raises(OSError, match="If your index needs a login") as error:
            data.fetch()
        index.shutdown()
    assert "No matching distribution" in str(error.value)  # a prompt would end in an EOFError
