import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from capbudget_core.solving.turns import letting_others_run, taking_turn


def take(taken):
    with taking_turn():
        taken.set()


def test_another_thread_waits_for_its_turn_until_it_is_let_run():
    taken = threading.Event()
    with ThreadPoolExecutor(1) as pool, taking_turn():
        pool.submit(take, taken)
        assert not taken.wait(0.05)
        with letting_others_run():
            assert taken.wait(60)


def test_a_failure_gives_the_turn_back():
    with pytest.raises(ZeroDivisionError), taking_turn(), letting_others_run():
        raise ZeroDivisionError
    taken = threading.Event()
    threading.Thread(target=take, args=[taken], daemon=True).start()
    assert taken.wait(60)


def test_a_thread_cannot_give_away_anothers_turn():
    taken = threading.Event()

    def meddle():
        with letting_others_run():
            take(taken)

    with ThreadPoolExecutor(1) as pool, taking_turn():
        pool.submit(meddle)
        assert not taken.wait(0.05)
    assert taken.is_set()
