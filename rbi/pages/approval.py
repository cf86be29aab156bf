"""What an assessment changes, and its approval."""

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from core.errors import Refused
from core.forms import Form
from plants.access import APPROVER
from rbi.approving import approve
from rbi.comparison import rule_of
from rbi.pages.viewing import viewing
from rbi.summary import totals


class ApprovalForm(Form, forms.Form):
    note = forms.CharField(required=False, max_length=2000, widget=forms.Textarea)
    despite_changes = forms.BooleanField(label="Approve it although it is stale", required=False)


def page(request: HttpRequest, plant_id: int) -> HttpResponse:
    seen = viewing(request, plant_id, APPROVER)
    if not (assessment := seen.assessment):
        return redirect(seen.plant)
    # A newer draft may have come since the page was opened, so the form must name its own.
    named = request.method == "POST" and "assessment" in request.GET
    form = ApprovalForm(request.POST if named else None)
    if not assessment.is_stale:
        del form.fields["despite_changes"]
    if form.is_valid():
        try:
            approve(assessment, request.user.get_username(), **form.cleaned_data)
        except Refused as refusal:
            form.add_error(None, str(refusal))
        else:
            messages.success(request, f"The assessment as of {assessment.assessed_on} is approved.")
            return redirect(request.get_full_path())
    context = seen.context(
        "plan",
        form=form,
        backdated=assessment.assessed_on < timezone.localdate(assessment.created_at),
        comparison=assessment.changes,
        rule=rule_of(assessment),
        totals=totals(assessment, seen.today),
    )
    return render(request, "rbi/approval.html", context)
