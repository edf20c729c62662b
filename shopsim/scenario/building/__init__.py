"""From a document's checked sections to the model's machines, jobs and demand."""
