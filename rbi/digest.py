"""Mail what a scheduled assessment found."""

from smtplib import SMTPException

from django.conf import settings
from django.core.mail import EmailMessage
from django.urls import reverse

from core import jobs
from core.errors import Refused
from plants.access import plants_of
from rbi.comparison import Comparison, compare, earlier
from rbi.lapses import lapsed
from rbi.models import Assessment, Deferral
from rbi.summary import totals
from rbi.wording import INVENTED

MOST_LISTED = 30


@jobs.work
def mail_digest(progress: jobs.Progress, key: int) -> str:
    """Send nothing if nothing moved, and nothing to a reader who has lost their role."""
    if not (assessment := Assessment.objects.filter(pk=key).first()):
        return ""
    plant, before = assessment.plant, earlier(assessment, approved=False)
    link = f"{reverse('approval', args=[plant.pk])}?assessment={key}"
    readers = plant.schedule.readers.exclude(email="")
    addresses = [user.email for user in readers if plants_of(user).filter(pk=plant.pk).exists()]
    if addresses and before and (found := compare(before, assessment, MOST_LISTED)).count:
        ended = lapsed(assessment, assessment.assessed_on)
        subject = " ".join(f"{plant}: {found.worse} worse, of {found.count} that moved".split())
        if ended:
            subject += f"; {len(ended)} deferral{'s' * (len(ended) > 1)} lapsed"
        try:
            EmailMessage(subject, _body(assessment, found, ended, link), to=addresses).send()
        except (SMTPException, OSError) as error:
            raise Refused(f"The mail was not sent: {error}") from None
    return link


def _body(assessment: Assessment, found: Comparison, ended: dict[Deferral, str], link: str) -> str:
    counts = totals(assessment, assessment.assessed_on)
    paragraphs = [
        INVENTED * assessment.invented,
        f"There is a new draft as of {assessment.assessed_on}. Under minimum wall: "
        f"{counts['too_thin']}. Overdue: {counts['overdue']}. "
        f"Not assessed: {counts['not_assessed']}.",
        *(
            f"The deferral of {deferral} does not hold. {why} "
            "Its orders keep the deferred date until this draft is approved."
            for deferral, why in ended.items()
        ),
        " ".join(found.general),
        *(f"{move.tag}: {move.what}\n  {move.why}".strip() for move in found.moves),
        f"And {found.count - len(found.moves)} more." * (found.count > len(found.moves)),
        f"It raises no work until it is approved: {settings.SITE_URL}{link}",
    ]
    return "\n\n".join(filter(None, paragraphs))
