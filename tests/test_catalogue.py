from string import Formatter

import catalogue


def fields(text):
    return {(name, form) for _, name, form, _ in Formatter().parse(text) if name}


def test_every_message_has_its_spanish_with_the_same_values():
    spanish = catalogue.translations()
    assert [message for message in catalogue.messages() if not spanish.get(message)] == []
    assert [en for en, es in spanish.items() if fields(en) != fields(es)] == []


def test_the_catalogue_holds_no_message_that_is_not_used():
    assert catalogue.translations().keys() <= catalogue.messages().keys()
