"""What an audit says that it is doing, while the analyst waits."""

READING = "Reading the table"
GIVING_ROLES = "Giving each column its role"
MEASURING = "Measuring the known gaps"
FOLLOWING_CLUES = "Following the clues"
SEARCHING = "Searching for hidden groups"
