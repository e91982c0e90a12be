"""Billing an auction: invoices, defaults, and the settlement of the funds collected."""
