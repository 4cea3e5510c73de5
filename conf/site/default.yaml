# A cluster, for `submit`. Copy this file, and choose the copy with site=path/to/it.yaml
ranks: 1 # for each case
nodes: 1
time: 1h
partition: null
account: null
max_parallel: null # cases at once
grace: 2min # how long before the time limit a job checkpoints and requeues itself
options: [] # more sbatch options: ["--mem=8G"]
setup: [] # shell lines run first: ["module load openmpi"]
launch: mpiexec -n "$SLURM_NTASKS" # or: srun --mpi=pmix
