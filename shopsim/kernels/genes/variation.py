"""The four variation operators of Shen and Yao (2015), each over a whole brood."""

import numpy as np

from shopsim.kernels.jit import inline, kernel
from shopsim.kernels.plans.problem import Genes
from shopsim.kernels.random import Stream, below, bits, chance
from shopsim.kernels.records import Indices


@kernel
def mate(
    stream: Stream,
    sequence_rate: float,
    machine_rate: float,
    group: Indices,
    merged: Genes,
    genes: Genes,
) -> None:
    """Cross rows 0 and 1, 2 and 3 and so on, in place.

    `group` has room for each job, and `merged` for two sequences with one gene to spare.
    """
    operations = genes.shape[1] // 2
    for row in range(0, len(genes) - 1, 2):
        first, second = genes[row], genes[row + 1]
        if chance(stream, sequence_rate):
            _cross_sequences(stream, group, merged, first[:operations], second[:operations])
        if chance(stream, machine_rate) and operations > 1:
            cut = operations + 1 + below(stream, operations - 1)
            _exchange(first[cut:], second[cut:])


@kernel
def mutate(
    stream: Stream, sequence_rate: float, machine_rate: float, first_option: Indices, genes: Genes
) -> None:
    operations = genes.shape[1] // 2
    flexible = first_option[operations] > operations
    for row in range(len(genes)):
        if chance(stream, sequence_rate) and operations > 1:
            _mutate_sequence(stream, genes[row, :operations])
        if chance(stream, machine_rate) and flexible:
            _mutate_machine(stream, first_option, genes[row, operations:])


@inline
def _cross_sequences(
    stream: Stream, group: Indices, merged: Genes, first: Genes, second: Genes
) -> None:
    """Each child takes one group of jobs from each parent, merged by their positions there."""
    for job in range(len(group)):
        group[job] = bits(stream) >> np.uint64(63)
    filled, coins = np.uint32(0), np.uint64(0)
    for position in range(len(first)):
        coins = bits(stream) if position % 64 == 0 else coins >> np.uint64(1)
        coin = np.uint32(coins & np.uint64(1))  # which parent's gene goes first
        mine, yours = first[position], second[position]
        for turn in range(2):
            parent = coin ^ turn
            job = yours if parent else mine
            # Speed trick: write the gene to both children, and keep it in only one.
            merged[0, filled] = merged[1, np.uint32(2 * position + turn - filled)] = job
            filled = np.uint32(filled + (group[job] ^ parent))
    for position in range(len(first)):
        first[position] = merged[0, position]
    for position in range(len(first)):
        second[position] = merged[1, position]


@inline
def _exchange(first: Genes, second: Genes) -> None:
    for gene in range(len(first)):
        first[gene], second[gene] = second[gene], first[gene]


@inline
def _mutate_sequence(stream: Stream, sequence: Genes) -> None:
    """Swap two genes, or move one before the other."""
    source, target = below(stream, len(sequence)), below(stream, len(sequence) - 1)
    target += target >= source
    if chance(stream, 0.5):
        sequence[source], sequence[target] = sequence[target], sequence[source]
        return
    job, step = sequence[source], 1 if source < target else -1
    target -= source < target
    for position in range(source, target, step):
        sequence[position] = sequence[position + step]
    sequence[target] = job


@inline
def _mutate_machine(stream: Stream, first_option: Indices, choices: Genes) -> None:
    """Give one operation that has several eligible machines another of them."""
    operation = options = 0
    while options < 2:
        operation = below(stream, len(choices))
        options = int(np.int64(first_option[operation + 1] - first_option[operation]))
    choices[operation] = (choices[operation] + 1 + below(stream, options - 1)) % options
