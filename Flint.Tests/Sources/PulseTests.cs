using Flint.Streams.Sources;
using Microsoft.Extensions.Time.Testing;

namespace Flint.Tests.Sources;

public sealed class PulseTests
{
    [Fact]
    public void Slow_pulses_beat_together_and_never_later_than_their_interval()
    {
        var clock = new FakeTimeProvider(DateTimeOffset.UnixEpoch);
        var beats = new List<string>();
        using var early = new Pulse(clock, () => TimeSpan.FromSeconds(10));
        using var late = new Pulse(clock, () => TimeSpan.FromSeconds(10));

        Advance(seconds: 1);
        using var first = early.Subscribe(() => Note("early"));
        Advance(seconds: 2);
        using var second = late.Subscribe(() => Note("late"));
        Advance(seconds: 20);

        Assert.Equal(["10 early", "10 late", "20 early", "20 late"], beats.Order());

        void Note(string pulse) => beats.Add($"{clock.GetUtcNow().Second} {pulse}");

        void Advance(int seconds)
        {
            for (var passed = 0; passed < seconds; passed++)
            {
                clock.Advance(TimeSpan.FromSeconds(1));
            }
        }
    }
}
