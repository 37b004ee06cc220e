namespace SdrStack.Radio;

/// <summary>A radio or its driver is missing or has failed. The message is one line that names the cause.</summary>
internal sealed class RadioFaultException(string message, Exception? cause = null) : Exception(message, cause);
