"""Whether a fit's assumptions hold, and what to do if they do not."""
