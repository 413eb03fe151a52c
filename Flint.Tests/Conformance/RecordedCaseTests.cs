using Flint.Tests.Service;

namespace Flint.Tests.Conformance;

public sealed class CoreCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "core.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "core.json", name);
}

public sealed class LifecycleCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "lifecycle.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "lifecycle.json", name);
}

public sealed class QueriesCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "queries.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "queries.json", name);
}

public sealed class FilesCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "files.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "files.json", name);
}

public sealed class LogsCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "logs.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "logs.json", name);
}

public sealed class SkippingCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "skipping.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "skipping.json", name);
}

public sealed class StreamsCases(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "streams.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "streams.json", name);
}

public sealed class CrashingStreamsCases
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "streams.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded_with_a_crash_before_each_delivery(string name)
    {
        await using var flint = await TestFlint.StartAsync();
        await RecordedCases.ReplayAsync(flint, "streams.json", name, crashes: true);
    }
}
