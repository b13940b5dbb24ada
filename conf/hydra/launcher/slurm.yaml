# One Slurm array task a run. Set the partition with hydra.launcher.partition=NAME.
defaults: [submitit_slurm, _self_]

timeout_min: 60
cpus_per_task: ${workers}
mem_gb: 2
array_parallelism: 100
signal_delay_s: 30 # before the limit, a run is told to save itself
max_num_timeout: 20 # a run that meets the time limit is queued again, and goes on from its checkpoint
