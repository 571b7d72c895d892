# snakemake --profile workflow/profiles/slurm
# Each rule asks for its own threads, memory and time, and for more on a retry.
executor: slurm
jobs: 100 # the most jobs queued at once
cores: 400
local-cores: 2 # for the short steps that stay on the submit host
retries: 2
latency-wait: 60 # seconds for a result to appear on a shared file system
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
