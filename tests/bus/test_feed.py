import time

import pytest

from wavebasin.bus.feed import Feed, FeedReader
from wavebasin.bus.node import Node, free_base_port, wait
from wavebasin.bus.wire import Page
from wavebasin.model.basin import Basin
from wavebasin.model.messages import Position

A, B = "aa" * 16, "bb" * 16


@pytest.fixture
def nodes():
    gauges = [{"name": "WG1", "x_m": 0}]
    basin = Basin(basin={"depth_m": 1}, gauges=gauges, bus={"base_port": free_base_port()})
    with Node(basin, "driver") as sender, Node(basin, "worker") as receiver:
        yield sender, receiver


def page(number, stream=A, size=10):
    return Page(stream, 10 * number, 10 * number + 10, time.time(), b"", bytes(size))


def follow(feed, follower, count):
    taken, deadline_s = [], time.monotonic() + 30
    while len(taken) < count:
        assert time.monotonic() < deadline_s, taken[-3:]
        wait([*follower.sockets, feed.socket], 0.02)
        feed.serve()
        taken += [(p.stream_id, p.first_index // 10) for p, _ in follower.receive()]
    return taken


def test_a_late_follower_gets_every_stream_from_its_start(nodes):
    feed = Feed(nodes[0], 2**20)
    sent = [(stream, n) for stream in (A, B) for n in range(50)]
    for stream, n in sent:
        feed.publish(page(n, stream))
    assert follow(feed, FeedReader(nodes[1], "driver", str), 100) == sent


def test_a_frozen_follower_is_counted_and_then_gets_all_that_it_missed(nodes):
    feed, follower = Feed(nodes[0], 2**28), FeedReader(nodes[1], "driver", lambda _: None)
    count = 0
    while not nodes[0].traffic.stalled_subscribers or count % 1000:
        assert count < 50_000
        feed.publish(page(count, size=4000))
        count += 1
    assert follow(feed, follower, count) == [(A, n) for n in range(count)]
    assert nodes[1].traffic.resent_pages and not nodes[1].traffic.lost_samples


def test_what_has_left_the_ring_is_counted_as_lost(nodes):
    feed = Feed(nodes[0], 10 * 260)
    feed.publish(page(0))
    follower = FeedReader(nodes[1], "driver", str)
    follow(feed, follower, 1)
    for n in range(1, 31):
        feed._ring.add(page(n))  # as if the network had dropped them
    assert follow(feed, follower, 10) == [(A, n) for n in range(21, 31)]
    assert nodes[1].traffic.lost_samples == 200


def test_a_follower_can_go_back(nodes):
    feed, follower = Feed(nodes[0], 2**20), FeedReader(nodes[1], "driver", str)
    for n in range(10):
        feed.publish(page(n))
    follow(feed, follower, 10)
    follower.seek(Position(stream_id=A, index=75))
    assert follow(feed, follower, 3) == [(A, 7), (A, 8), (A, 9)]
