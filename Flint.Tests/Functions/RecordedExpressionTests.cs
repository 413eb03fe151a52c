using Flint.Tests.Conformance;
using Flint.Tests.Service;

namespace Flint.Tests.Functions;

public sealed class RecordedExpressionTests(SharedFlint shared) : IClassFixture<SharedFlint>
{
    [Theory]
    [MemberData(nameof(RecordedCases.Names), "expressions.json", MemberType = typeof(RecordedCases))]
    public async Task Answer_as_recorded(string name) =>
        await RecordedCases.ReplayAsync(await shared.InNewDatabaseAsync(), "expressions.json", name);
}
