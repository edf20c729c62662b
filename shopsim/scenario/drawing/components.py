"""The components of generated orders."""

from collections.abc import Sequence

import numpy as np

from shopsim.model.job_table import JobTable, concatenate
from shopsim.model.shop import Shop
from shopsim.model.time import NEVER
from shopsim.scenario.drawing.jobs import Streams, jobs_of_product


def with_components(
    jobs: JobTable, names: Sequence[str], shop: Shop, streams: Streams
) -> tuple[JobTable, Sequence[str]]:
    """Each job gets a job of each product that it names, released with it and named after it.

    A family is the index of a product. Components come first, and have no due date. Those of a
    job that has one weigh 0, so that the measures of tardiness stay those of the orders.
    """
    assert shop.demand
    products, tables, all_names = shop.demand.products, list[JobTable](), list[str]()
    if not any(product.components for product in products):
        return jobs, names
    after = np.copy(jobs.all_details().after)
    for number, product in enumerate(products):
        rows = np.flatnonzero(jobs.family == number)
        for place, (step, part, name) in enumerate(product.components if len(rows) else ()):
            own, parts = (
                streams.child(number, place),
                [f"{names[row]}/{name}" for row in rows.tolist()],
            )
            made = jobs_of_product(products[part], part, jobs.release[rows], shop, own.child(0))
            made = made._replace(
                due=np.full_like(made.due, NEVER),
                weight=jobs.weight[rows] * (jobs.due[rows] >= NEVER),
            )
            table, table_names = with_components(made, parts, shop, own.child(1))
            tables.append(table)
            all_names += table_names
            for operation, each in zip(jobs.first_operation[rows] + step, parts, strict=True):
                after[operation] += (each,)
    jobs = jobs._replace(details=jobs.all_details()._replace(after=after))
    return concatenate([*tables, jobs]), [*all_names, *names]
