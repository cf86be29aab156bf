from functools import cache

import httpx
from django.contrib.auth.models import User
from django.core.handlers.wsgi import WSGIHandler

from core.tokens import issue_token
from plants.roles import set_role

application = cache(WSGIHandler)


def new_token(name, plant=None, role="", read_only=False, **user):
    holder = User.objects.create_user(name, **user)
    if plant:
        set_role(holder, plant, role, "test")
    return issue_token(holder, "test", None, read_only, "test")


def client_of(token):
    return httpx.Client(
        transport=httpx.WSGITransport(application()),
        base_url="http://localhost/api/v1/",
        headers={"Authorization": f"Token {token}"} if token else {},
        trust_env=False,
    )


def causes(response):
    """Return each problem of an error as (item, field)."""
    return [(each["item"], each["field"]) for each in response.json()["problems"]]
