using Flint.Sql.Errors;
using Flint.Sql.Syntax;

namespace Flint.Sql.Planning.Binding;

internal static class Arity
{
    public static CallSyntax Check(CallSyntax call, int least, int most) => Check(call, call.Arguments.Count, least, most);

    /// <param name="given">The number of arguments once stars are expanded.</param>
    public static CallSyntax Check(CallSyntax call, int given, int least, int most)
    {
        var wanted = most == int.MaxValue ? $"at least {least}" : least == most ? $"{least}" : $"{least} to {most}";
        return given >= least && given <= most
            ? call
            : throw new SqlException("WRONG_NUM_ARGS", call.At, $"{call.Name} cannot take {given} arguments. It takes {wanted}.");
    }
}
