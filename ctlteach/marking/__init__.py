"""Marking a class: finding submissions, judging their records again, and the reports."""
