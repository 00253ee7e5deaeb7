"""What every task shares: time, events, turns and late loading."""
