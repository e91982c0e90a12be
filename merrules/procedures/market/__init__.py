"""The whole market: the auction, then the predispatch, then congestion."""
