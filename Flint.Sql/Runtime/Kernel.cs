using System.Collections.Concurrent;
using System.Diagnostics;
using System.Reflection;
using Flint.Sql.Types;

namespace Flint.Sql.Runtime;

/// <summary>Marks a kernel that is also run for rows with a NULL argument. Others give NULL there without being run.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class SeesNullsAttribute : Attribute;

/// <summary>
/// Marks a kernel that fails on some ordinary values, so that users guard it with a condition which must run first.
/// </summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class CanFailAttribute : Attribute;

/// <summary>
/// A static C# method that computes one value from one row, for what the engine would answer differently from Spark.
/// The engine has one host function for each result type, and SQL names the kernel in its first argument.
/// So start-up registers a dozen functions, however many kernels there are.
/// </summary>
internal sealed record Kernel(string Name, Action<KernelRow> Run, bool SeesNulls, bool CanFail)
{
    private static readonly ConcurrentDictionary<string, Kernel> Rendered = new(StringComparer.Ordinal);

    public static Kernel Of(Action<KernelRow> run)
    {
        Debug.Assert(run.Method.IsStatic, "A kernel is known by its name, so it cannot be a lambda.");
        return Rendered.GetOrAdd(
            $"{run.Method.DeclaringType!.Name}.{run.Method.Name}",
            name =>
                new(name, run, run.Method.IsDefined(typeof(SeesNullsAttribute)), run.Method.IsDefined(typeof(CanFailAttribute))));
    }

    public static Kernel Named(string name) => Rendered[name];

    /// <summary>The host of decimal results gives their unscaled digits as a DECIMAL(38,0).</summary>
    public static string HostOf(SqlType result) => result switch
    {
        DecimalType => "flint_decimal",
        ArrayType => "flint_list",
        _ => $"flint_{EngineTypes.NameOf(result).ToLowerInvariant()}",
    };
}
