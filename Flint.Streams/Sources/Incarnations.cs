using System.IO.Hashing;
using System.Text;
using Flint.Checkpoint.Input;
using Flint.Sql.Errors;

namespace Flint.Streams.Sources;

internal static class Incarnations
{
    private const int Bytes = 10;

    /// <summary>
    /// An incarnation that no cursor has or ever had. It depends on nothing but the name and the progress, so that a run that
    /// crashed and one that did not give their documents the same ids.
    /// </summary>
    public static string New(string name, InputProgress progress)
    {
        for (var reuse = 0; ; reuse++)
        {
            var hash = XxHash128.Hash(Encoding.UTF8.GetBytes($"{progress.Retired} {reuse} {name}"));
            var incarnation = Convert.ToHexStringLower(hash, 0, Bytes);
            if (!progress.Cursors.ContainsKey(incarnation))
            {
                return incarnation;
            }
        }
    }

    public static FlintException OfAnotherSource(string expected) => new(ErrorKind.Conflict, "UNKNOWN_POSITION",
        $"The index's positions are not those of {expected}. If its table has moved, rebuild the index.");
}
