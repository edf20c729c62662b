"""From a shop's state or a fixed set of orders to a plan. Nothing here knows an agent."""
