from streamlit.testing.v1 import AppTest

from samples import ROOT

TABS = ["Overview", "Predictors", "Groups", "Rows", "Checks", "Data", "Debias and download"]


class Visitor:
    def __init__(self, **state):
        self.app = AppTest.from_file(ROOT / "dashboard" / "app.py", default_timeout=120)
        for key, value in state.items():
            self.app.session_state[key] = value
        self.rerun()

    def rerun(self, tab=None):
        self.tab = tab or getattr(self, "tab", TABS[0])
        self.app.session_state["view"] = self.tab
        self.app.run()
        assert not self.app.exception

    def widget(self, kind, label):
        return next(each for each in getattr(self.app, kind) if each.label.startswith(label))

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        self.rerun()

    def press(self, label):
        self.widget("button", label).click()
        self.rerun()

    def upload(self, content, name="pay.csv", label="Or upload"):
        self.set("file_uploader", label, (name, content, "text/csv"))

    @property
    def audit(self):
        shown = self.app.session_state["visit"].shown
        return shown and shown.audit

    @property
    def errors(self):
        return " ".join(error.value for error in self.app.error).replace("\\", "")

    @property
    def stale(self):
        return any("settings have changed" in warning.value for warning in self.app.warning)
