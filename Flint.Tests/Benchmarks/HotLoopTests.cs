using System.Reflection;
using BenchmarkDotNet.Attributes;
using Flint.Benchmarks.HotLoops;

namespace Flint.Tests.Benchmarks;

public sealed class HotLoopTests
{
    public static TheoryData<Type> Cases => [.. HotLoopRun.Cases];

    [Theory]
    [MemberData(nameof(Cases))]
    public void A_case_handles_as_many_rows_as_its_time_is_divided_by(Type type)
    {
        var cases = Activator.CreateInstance(type);
        using var disposal = cases as IDisposable;
        var methods = type.GetMethods().Where(method => method.IsDefined(typeof(BenchmarkAttribute))).ToList();

        Assert.NotEmpty(methods);
        Assert.All(methods, method => Assert.Equal(
            method.GetCustomAttribute<BenchmarkAttribute>().OperationsPerInvoke, (long)method.Invoke(cases, null)));
    }
}
