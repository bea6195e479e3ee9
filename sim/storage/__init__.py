"""The results folder on disk: tables, checkpoints, and who may write there."""
