"""The auction of firm and financial transmission rights."""
