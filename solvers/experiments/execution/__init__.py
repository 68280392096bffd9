"""Who makes an experiment's runs: processes on this machine, or a Dask cluster.

Only the runner writes to the folder.
"""
