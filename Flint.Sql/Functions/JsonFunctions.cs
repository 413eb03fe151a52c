namespace Flint.Sql.Functions;

internal static class JsonFunctions
{
    public static readonly FunctionDefinition[] All = [];
}
