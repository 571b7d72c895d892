"""The released name of the page's view."""

from fishcount.methods.removal.report.view import View

Study = View
