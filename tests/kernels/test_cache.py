"""A kernel works whatever has become of its cache, or of numba's private options."""

import errno
import os
import subprocess
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from shopsim import ShopsimWarning
from shopsim.kernels.jit import kernel

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")


def shifted(number):
    return number + 0x1234567


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    return tmp_path


def was_compiled(number=1):
    """As a new process would find it."""
    fresh = kernel(shifted)
    assert fresh(number) == shifted(number)
    return not fresh.stats.cache_hits


DAMAGE = {
    "empty": lambda data: b"",
    "truncated": lambda data: data[: len(data) // 2],
    "garbage": lambda data: data[::-1],
    "changed code": lambda data: data.replace(b"\x67\x45\x23\x01", b"\x68\x45\x23\x01"),
}


@pytest.mark.parametrize(
    ("suffix", "damage"),
    [("nbc", each) for each in DAMAGE] + [("nbi", each) for each in list(DAMAGE)[:3]],
)
def test_a_damaged_file_is_compiled_again_once(folder, suffix, damage):
    assert was_compiled()
    (path,) = folder.rglob(f"*.{suffix}")
    if (damaged := DAMAGE[damage](path.read_bytes())) == path.read_bytes():
        pytest.skip("this processor's code does not hold the constant whole")
    path.write_bytes(damaged)
    assert was_compiled()
    assert not was_compiled()


def test_the_code_for_other_types_is_not_taken(folder):
    assert was_compiled(1) and was_compiled(0.5)
    for_integers, for_floats = sorted(folder.rglob("*.nbc"))
    for_floats.write_bytes(for_integers.read_bytes())
    assert was_compiled(0.5)


def test_a_full_disk(folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    with pytest.warns(ShopsimWarning, match="NUMBA_CACHE_DIR"):
        assert was_compiled()


def test_a_folder_in_place_of_a_file(folder):
    assert was_compiled()
    for path in list(folder.rglob("*.nb?")):
        path.unlink()
        path.mkdir()
    with pytest.warns(ShopsimWarning, match="cannot be kept"):
        assert was_compiled()


def test_a_file_in_place_of_the_folder(folder, monkeypatch):
    (folder / "file").touch()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(folder / "file"))
    assert kernel(shifted)(1) == shifted(1)


WITHOUT_PRIVATE_OPTIONS = """
from numba.core.cpu import CPUTargetOptions

for option in ("_nrt", "no_cfunc_wrapper"):
    delattr(next(each for each in CPUTargetOptions.__mro__ if option in vars(each)), option)
"""
RANDOM_PLANS = """
import numpy as np
from shopsim.kernels.genes import seeding
from shopsim.kernels.random import new_stream

firsts, genes = np.array([0, 2, 3], np.uint32), np.empty((5, 6), np.uint32)
seeding.randomise(new_stream(1), firsts, np.array([0, 2, 5, 6], np.uint32), genes)
print(genes)
"""


def test_real_kernels_give_the_same_without_the_private_options(tmp_path, capsys):
    exec(RANDOM_PLANS, {})
    reply = subprocess.run(
        [sys.executable, "-c", WITHOUT_PRIVATE_OPTIONS + RANDOM_PLANS],
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert reply.stdout == capsys.readouterr().out, reply.stderr
