"""The engine: a system of processes, its fish as columns and as Mesa agents, its ledger and its tables."""
