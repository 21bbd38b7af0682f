"""Tables of bonds' terms: security masters and call schedules."""
