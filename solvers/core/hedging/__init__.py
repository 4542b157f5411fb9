"""Progressive hedging on binary and count variables, where its penalty is linear."""
