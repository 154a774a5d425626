"""What describes an audit: its settings, what is known of each, and the kinds of audit."""

from fairlasso.settings._about import Stage
from fairlasso.settings._as_given import MEDIAN, names
from fairlasso.settings._checks import check_kind, notes_on_idle_settings
from fairlasso.settings._drafts import ANSWERS, after_change, settings_in_effect, without_columns
from fairlasso.settings._kinds import Kind
from fairlasso.settings._naming import with_flags, with_labels
from fairlasso.settings._settings import (
    ABOUT,
    DEBIAS_WAYS,
    DEFAULTS,
    ROLES,
    Aside,
    Blank,
    Debias,
    Missing,
    Role,
    Settings,
    settings_of,
)
