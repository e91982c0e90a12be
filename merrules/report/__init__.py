"""What people read: the HTML report, its charts, and Spanish and English labels."""
