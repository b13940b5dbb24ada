# Each run is one task of a Slurm array. Set the partition with hydra.launcher.partition=NAME.
defaults: [submitit_slurm, _self_]

timeout_min: 60
cpus_per_task: ${workers}
mem_gb: 2
array_parallelism: 100
signal_delay_s: 30 # this long before the time limit, a run is told to save a checkpoint
max_num_timeout: 20 # how often a run that reaches the time limit is queued again, to continue from its checkpoint
