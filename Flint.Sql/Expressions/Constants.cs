using Flint.Sql.Errors;

namespace Flint.Sql.Expressions;

internal static class Constants
{
    /// <summary>
    /// Tries a constant, such as a pattern, while planning. A mistake is then refused once, rather than for every row.
    /// </summary>
    public static T Check<T>(TextPosition at, Func<T> attempt)
    {
        try
        {
            return attempt();
        }
        catch (FlintException mistake)
        {
            throw new SqlException(mistake.Code, at, (mistake as SqlException)?.Reason ?? mistake.Message);
        }
    }
}
