# Answers with every document that a Rails controller, and JSON.parse of the body, make of a request.
require "action_controller"
require "json"

class ReportsController < ActionController::Metal
  def show
    documents = [
      attempt { request.query_parameters },
      attempt { request.request_parameters },
      attempt { JSON.parse(request.raw_post) },
    ]
    self.content_type = "application/json"
    self.response_body = JSON.generate(printable(documents), allow_nan: true, max_nesting: false)
  end

  private

  # A body that one parser rejects must not hide the other readings.
  def attempt
    yield
  rescue StandardError
    nil
  end

  def printable(value)
    case value
    when Hash then value.to_h { |name, member| [printable(name), printable(member)] }
    when Array then value.map { |element| printable(element) }
    when String then value.dup.force_encoding("UTF-8").scrub
    end
  end
end

run ReportsController.action(:show)
