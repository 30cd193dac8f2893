"""What the reports and pictures of both problems share."""
