"""Drawing the eligible machines of randomly routed jobs."""

from shopsim.kernels.jit import kernel
from shopsim.kernels.random import Stream, below
from shopsim.model.job_table import Ints

REVISITS = {"any": 0, "not-next": 1, "never": 2}


@kernel
def draw_machines(
    stream: Stream,
    revisits: int,
    first_operation: Ints,
    first_option: Ints,
    deck: Ints,
    machine: Ints,
) -> None:
    """Deal each operation distinct machines from `deck`, in rising order.

    Dealt machines go to the back of the deck, and stay there for as long as `revisits` bars them.
    """
    for job in range(len(first_operation) - 1):
        barred = 0
        for operation in range(first_operation[job], first_operation[job + 1]):
            first, last = first_option[operation], first_option[operation + 1]
            left = len(deck) - barred
            for option in range(first, last):
                card = below(stream, left)
                left -= 1
                deck[card], deck[left] = deck[left], deck[card]
                place = option
                while place > first and machine[place - 1] > deck[left]:
                    machine[place] = machine[place - 1]
                    place -= 1
                machine[place] = deck[left]
            if revisits == 2:
                barred += last - first
            elif revisits == 1:
                for dealt in range(last - first - 1, -1, -1):
                    card = left + dealt
                    deck[card], deck[card + barred] = deck[card + barred], deck[card]
                barred = last - first
