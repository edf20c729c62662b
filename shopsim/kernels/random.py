"""SplitMix64 (Steele, Lea and Flood, 2014) on a one-word state that the caller owns.

Passing a numpy `Generator` to a kernel costs more than most kernels take.
"""

import numpy as np
from numpy.typing import NDArray

from shopsim.kernels.jit import inline

Stream = NDArray[np.uint64]

_STEP, _FIRST_MIX, _SECOND_MIX = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


def new_stream(*seed: int) -> Stream:
    sequence = np.random.SeedSequence(seed[0], spawn_key=seed[1:])
    return np.asarray(sequence.generate_state(1, np.uint64), np.uint64)


def generator(stream: Stream) -> np.random.Generator:
    """A numpy generator that branches off a stream, for the Python side of a search."""
    word = int(stream[0])
    stream[0] = (word + 0x632BE59BD9B4E019) % 2**64
    return np.random.default_rng(word)


@inline
def scramble(word: np.uint64) -> np.uint64:
    word = (word ^ (word >> np.uint64(30))) * np.uint64(_FIRST_MIX)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(_SECOND_MIX)
    return word ^ (word >> np.uint64(31))


@inline
def bits(stream: Stream) -> np.uint64:
    stream[0] += np.uint64(_STEP)
    return scramble(stream[0])


@inline
def keyed_random(seed: np.uint64, first: int, second: int, third: int) -> float:
    """A number from 0 to 1 that depends on no earlier draw, so any engine can join a run midway."""
    for key in (first, second, third):
        seed = scramble(seed + np.uint64(key + 1) * np.uint64(_STEP))
    return float(seed >> np.uint64(11)) / 2.0**53


def keyed_random_in_python(seed: int, *keys: int) -> float:
    for key in keys:
        seed = (seed + (key + 1) * _STEP) % 2**64
        seed = (seed ^ (seed >> 30)) * _FIRST_MIX % 2**64
        seed = (seed ^ (seed >> 27)) * _SECOND_MIX % 2**64
        seed ^= seed >> 31
    return (seed >> 11) / 2**53


@inline
def below(stream: Stream, limit: int) -> int:
    """A whole number from 0 to `limit` − 1."""
    return int(np.int64(bits(stream) >> np.uint64(33))) * limit >> 31


@inline
def chance(stream: Stream, probability: float) -> bool:
    return float(bits(stream) >> np.uint64(11)) < probability * 2.0**53


@inline
def fraction(stream: Stream) -> float:
    """A number above 0 and up to 1."""
    return (float(bits(stream) >> np.uint64(11)) + 1) / 2.0**53


@inline
def shuffle(stream: Stream, items: NDArray[np.integer]) -> None:
    for last in range(len(items) - 1, 0, -1):
        other = below(stream, last + 1)
        items[last], items[other] = items[other], items[last]
