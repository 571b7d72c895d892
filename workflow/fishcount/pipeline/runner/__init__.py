"""One run of the workflow: its workers, its console, and its wiring into Snakemake."""
