"""Hydra's argument parser under Python 3.14's check of help texts."""

import argparse
import sys

import pytest
from hydra._internal.utils import get_args_parser


@pytest.fixture(autouse=True)
def help_texts_are_checked(monkeypatch):
    """Give earlier versions of Python the check that 3.14 has."""
    if sys.version_info >= (3, 14):
        return
    container = argparse._ActionsContainer
    add_argument = container.add_argument

    def check_help(_, action):
        if not isinstance(action.help, str | None):
            raise ValueError("badly formed help string")

    def add_and_check(parser, *names, **options):
        action = add_argument(parser, *names, **options)
        parser._check_help(action)
        return action

    monkeypatch.setattr(container, "_check_help", check_help, raising=False)
    monkeypatch.setattr(container, "add_argument", add_and_check)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--help", "Usage: htga"),
        ("-sc query=bash", "algorithm=tuned"),
    ],
)
def test_htga_works_and_restores_the_check(command, monkeypatch, arguments, words):
    monkeypatch.setenv("COMP_LINE", "htga algorithm=tu")
    status, text = command("htga", *arguments.split())
    assert status == 0
    assert words in text
    # If this stops raising, Hydra has been fixed and cli/compatibility.py can be removed.
    with pytest.raises(ValueError, match="badly formed help string"):
        get_args_parser()


def test_hydras_help_shows_the_lazy_text(shell):
    # In another process, because this flag installs a log handler that would affect later tests.
    assert "Install or Uninstall shell completion" in shell("htga --hydra-help")
