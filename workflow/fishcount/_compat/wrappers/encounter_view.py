"""The released name of the page's view."""

from fishcount.methods.encounter.report.view import View

Study = View
