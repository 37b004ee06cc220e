namespace SdrStack.Radio;

/// <summary>A file, option or setting that cannot be used. The message is one line that names the cause.</summary>
internal sealed class BadInputException(string message, Exception? cause = null) : Exception(message, cause);
