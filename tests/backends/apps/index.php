<?php
// Answers with every document that PHP, and json_decode of the body, make of a request.
$documents = [$_GET, $_POST, json_decode(file_get_contents("php://input"), true)];
$answer = json_encode($documents, JSON_INVALID_UTF8_SUBSTITUTE | JSON_PARTIAL_OUTPUT_ON_ERROR);
header("Content-Type: application/json");
echo $answer;
